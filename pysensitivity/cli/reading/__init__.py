"""Files as people save them: tables, batches of outputs, and descriptions of inputs."""
