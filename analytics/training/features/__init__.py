"""Features by name, such as `wrist_acc_norm_sd`: the same code serves training and the pipeline."""
