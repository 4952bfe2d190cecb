"""What the pages say. Each answer takes plain inputs and yields blocks; none knows Streamlit."""
