"""Tables, figures, and the report that is made of both."""
