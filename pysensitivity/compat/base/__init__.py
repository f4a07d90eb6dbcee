"""What all of R's functions are built on: fields, results, designs and the bootstrap."""
