"""Tables, pictures, pages and map layers."""
