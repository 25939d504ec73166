"""Helsinki (Jylänki 2006): one second of signal, and a classifier retrained after every trial."""
