"""What people read: the terminal, tables, plots and the HTML report."""
