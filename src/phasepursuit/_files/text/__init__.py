"""From a text file to a table. Only the places of the numbers count here, and no word does."""
