"""What every package uses: errors, arrays, the kinds of key, and the records that the stages hand on."""
