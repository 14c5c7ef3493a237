"""Telling a store that refuses this site from one that is away. Waiting does not cure the first."""

_KEY = "Check AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY"
_CAUSES = {  # By the store's code, or boto3's class. An answer to HEAD has only its status.
    ("InvalidAccessKeyId", "InvalidToken", "ExpiredToken"): f"it does not know the access key. {_KEY}",
    ("SignatureDoesNotMatch",): "the secret key is wrong. Check AWS_SECRET_ACCESS_KEY",
    ("NoCredentialsError", "PartialCredentialsError"): f"it was given no key. {_KEY}",
    ("AccessDenied", "AllAccessDisabled", "Unauthorized", "401", "403"): (
        f"the key is wrong, or may not use this bucket. {_KEY}, and the bucket's policy"
    ),
    ("NoSuchBucket", "InvalidBucketName"): "there is no such bucket. Check ACTIDOTE_S3_BUCKET",
    ("AuthorizationHeaderMalformed", "InvalidRegion", "PermanentRedirect", "301"): (
        "the bucket is in another region. Check ACTIDOTE_S3_REGION and ACTIDOTE_S3_ENDPOINT"
    ),
    ("RequestTimeTooSkewed",): "this machine's clock is wrong. Set it",
    ("SSLError",): "its certificate is not trusted. Check ACTIDOTE_S3_ENDPOINT, or set AWS_CA_BUNDLE",
}


def is_from_s3(error: BaseException) -> bool:
    return type(error).__module__.startswith(("boto3", "botocore", "s3transfer"))


def storage_refusal(error: BaseException) -> str:
    """The cause and the cure, in our own words since the store's can quote the key. Blank for any other error."""
    if not is_from_s3(error):
        return ""
    code = (getattr(error, "response", None) or {}).get("Error", {}).get("Code") or type(error).__name__
    return next((f"The S3 store cannot be used: {cause}." for codes, cause in _CAUSES.items() if code in codes), "")
