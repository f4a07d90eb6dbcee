"""The emulator: `fitting` turns runs into functions, and `analysis` those into elements."""
