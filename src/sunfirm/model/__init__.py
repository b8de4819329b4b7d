"""The whole plant: the programme that joins its units, its goal, its money and its audit."""
