"""Programs of some hundreds of lines, with parsing, error handling and a cold part. Each has a twin in JavaScript."""
