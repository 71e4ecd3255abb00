"""What is known of a program before any type is: its flat form, its call graph and its effects."""
