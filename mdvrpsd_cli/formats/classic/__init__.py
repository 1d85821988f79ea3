"""The text files of Cordeau and of Solomon."""
