"""What every layer uses: errors, files, text, arrays and validation."""
