"""The libraries that run in the browser: Pyodide, the packs of bytecode, and BokehJS."""
