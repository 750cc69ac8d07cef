"""The dependency model of Marketakis and Tzitzikas (2010): modules, dependencies and profiles.

`facts` has the words, `graph` the questions, `changes` the change operations of their table 3.
"""
