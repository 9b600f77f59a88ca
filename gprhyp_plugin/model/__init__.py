"""The values that every other layer shares. It imports none of them."""
