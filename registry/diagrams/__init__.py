"""Layout and SVG of bow-ties, fault trees and event trees."""
