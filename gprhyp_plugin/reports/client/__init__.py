"""What a client is handed: one list of blocks, which becomes a page or a PDF."""
