"""What the error-correction models share with the tests of unit roots and of cointegration."""
