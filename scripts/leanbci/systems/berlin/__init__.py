"""Berlin (Blankertz et al. 2005): CSP and LDA steer a cursor, 25 times a second."""
