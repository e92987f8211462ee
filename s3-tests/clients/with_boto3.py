"""Writes through one node and reads through another with boto3 at its default settings."""

import io
import os
import random

import boto3
import requests
from botocore.exceptions import ClientError

writer = boto3.client("s3", endpoint_url=os.environ["WRITER"])
reader = boto3.client("s3", endpoint_url=os.environ["READER"])
bucket = os.environ["BUCKET"]


def read(key, **options):
    return reader.get_object(Bucket=bucket, Key=key, **options)["Body"].read()


def managed_transfers():
    large = random.Random(1).randbytes(20 << 20)
    writer.upload_fileobj(io.BytesIO(large), bucket, "large", {"Metadata": {"run": "7"}})
    assert reader.head_object(Bucket=bucket, Key="large")["Metadata"] == {"run": "7"}
    writer.copy({"Bucket": bucket, "Key": "large"}, bucket, "copy")
    downloaded = io.BytesIO()
    reader.download_fileobj(bucket, "copy", downloaded)
    assert downloaded.getvalue() == large
    assert read("large", Range="bytes=-5") == large[-5:]


def paged_listings():
    keys = sorted(f"many/{i % 3}/é +%{i}" for i in range(20))
    for key in keys:
        writer.put_object(Bucket=bucket, Key=key, Body=key.encode())
    for operation in "list_objects", "list_objects_v2":
        pages = reader.get_paginator(operation).paginate(Bucket=bucket, Prefix="many/", MaxKeys=7)
        assert list(pages.search("Contents[].Key")) == keys


def presigned_requests():
    where = {"Bucket": bucket, "Key": "signed é"}
    url = writer.generate_presigned_url("put_object", where)
    requests.put(url, b"by URL").raise_for_status()
    assert requests.get(reader.generate_presigned_url("get_object", where)).content == b"by URL"
    form = writer.generate_presigned_post(bucket, "posted")
    requests.post(form["url"], form["fields"], files={"file": b"by form"}).raise_for_status()
    assert read("posted") == b"by form"


def versions():
    writer.put_bucket_versioning(Bucket=bucket, VersioningConfiguration={"Status": "Enabled"})
    first = writer.put_object(Bucket=bucket, Key="kept", Body=b"first")["VersionId"]
    writer.delete_object(Bucket=bucket, Key="kept")
    assert read("kept", VersionId=first) == b"first"
    try:
        read("kept")
        raise AssertionError("a deleted key was read")
    except ClientError as error:
        assert error.response["Error"]["Code"] == "NoSuchKey"


def removal():
    boto3.resource("s3", endpoint_url=os.environ["WRITER"]).Bucket(bucket).object_versions.delete()
    reader.delete_bucket(Bucket=bucket)
    assert bucket not in [each["Name"] for each in writer.list_buckets()["Buckets"]]


managed_transfers()
paged_listings()
presigned_requests()
versions()
removal()
print("passed")
