"""The parts of the file reader: find the table, scan its rows, add them up."""
