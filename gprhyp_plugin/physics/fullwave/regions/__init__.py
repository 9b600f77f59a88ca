"""The method of moments for any shapes of uniform materials."""
