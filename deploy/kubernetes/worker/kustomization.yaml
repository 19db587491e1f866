# What the four roles share.
resources: [deployment.yaml]
