"""The parts that labs' views are made of: Bokeh plots and Panel widgets in an HTML frame."""
