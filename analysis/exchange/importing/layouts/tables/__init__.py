"""The layouts whose columns have names."""
