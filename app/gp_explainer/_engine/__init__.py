"""What every lab runs on. It is loaded into Pyodide, so it imports nothing heavier than NumPy."""
