"""What the build draws in advance: each lab's document, its figures and stills, and formulas."""
