"""Stored files in S3, at Amazon or in another maker's store."""

import os
from typing import Any

from botocore.config import Config
from storages.backends.s3 import S3Storage

# With no key, boto3 would ask the cloud's metadata service for one. A site that wants that sets this to false.
os.environ.setdefault("AWS_EC2_METADATA_DISABLED", "true")


class BucketStorage(S3Storage):
    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self.client_config: Config = self.client_config.merge(
            Config(
                request_checksum_calculation="when_required",  # Several other stores refuse boto3's own checksums.
                response_checksum_validation="when_required",
                connect_timeout=5,
                read_timeout=30,
                retries={"mode": "standard", "total_max_attempts": 3},
            )
        )
