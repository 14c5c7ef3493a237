"""The methods of the papers, each with the options that a form can offer."""
