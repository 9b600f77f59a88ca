"""The answer to where a hole may go: in words, and as a sheet to set out from."""
