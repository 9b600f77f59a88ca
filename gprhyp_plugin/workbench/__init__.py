"""The interactive window. It draws and listens; the physics is in `editing`."""
