"""What can be learnt from the coefficients of any series. It knows no physics."""
