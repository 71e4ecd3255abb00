"""What each primitive becomes for the types of its arguments. The evaluator looks these up by name."""
