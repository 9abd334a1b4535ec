"""Answering a customer on the phone: can these lengths be shipped?"""
