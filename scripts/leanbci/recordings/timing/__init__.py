"""From time stamps to samples, for XDF, text files and live streams alike."""
