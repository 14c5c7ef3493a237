"""Earlier names of what is in `analytics.activity.classifier`."""

from analytics.activity import classifier

CLASSES = classifier.CLASSES
Forest, Forests = classifier.Classifier, classifier.Classifiers
builtin_forest, forest_name = classifier.builtin_classifier, classifier.classifier_name
