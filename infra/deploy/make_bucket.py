"""Make a bucket, and open its public/ to the world: python make_bucket.py BUCKET

It is tested against SeaweedFS, and has not been run against AWS. There, make the bucket yourself, allow it
a public policy, and apply bucket-policy.json with your bucket's name and prefix.
"""

import sys
from pathlib import Path

import boto3


def make_bucket(bucket: str) -> None:
    client = boto3.client("s3")
    if bucket not in [each["Name"] for each in client.list_buckets().get("Buckets", [])]:
        client.create_bucket(Bucket=bucket)
    policy = Path(__file__).with_name("bucket-policy.json").read_text()
    client.put_bucket_policy(Bucket=bucket, Policy=policy.replace(":::longcurve/", f":::{bucket}/"))


if __name__ == "__main__":
    make_bucket(sys.argv[1])
