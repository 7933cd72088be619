from .....infra.readers.tables_to_rows.header_forms import tenor_heading as tenor_heading
