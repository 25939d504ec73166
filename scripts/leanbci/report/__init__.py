"""Tables, figures and the HTML page, all from stored results."""
