"""Looking and editing in a browser. It draws and listens; the physics is in `editing`."""
