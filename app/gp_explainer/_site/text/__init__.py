"""The chapters and a teacher's lessons, from Markdown to HTML."""
