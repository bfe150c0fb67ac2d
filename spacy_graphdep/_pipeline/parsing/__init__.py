"""The steps of `graphdep_parser`, from words to labelled trees and back to gradients."""
