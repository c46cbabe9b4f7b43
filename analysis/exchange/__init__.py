"""Other people's files, in and out, and the competitions' rules that both ways follow."""
