"""What the nets and the boats caught."""
