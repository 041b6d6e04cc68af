"""The figures in a teacher's folder: read, imported, tried, and added to the labs for one build."""
