"""The four datasets of BCI Competitions III and IV that the thesis uses."""
