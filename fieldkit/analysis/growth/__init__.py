"""Body, growth, age and breeding."""
