"""The parts that end-to-end tests are put together from."""
