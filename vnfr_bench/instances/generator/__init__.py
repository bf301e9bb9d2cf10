"""The paper's instance generator (section 4.1), on random networks and on real ones."""
