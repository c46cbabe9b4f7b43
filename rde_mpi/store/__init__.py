"""Result folders and packed files, in the format that docs/file-format.md describes."""
