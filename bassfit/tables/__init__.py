"""Any file or frame to cells and numbers."""
