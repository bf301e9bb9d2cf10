name: cbc
