"""Turns command lines into options, asks the layers below, and prints their answers."""
