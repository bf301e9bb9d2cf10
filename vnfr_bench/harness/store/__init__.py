"""What is kept of a sweep: records, their journal, and the tables made from them."""
