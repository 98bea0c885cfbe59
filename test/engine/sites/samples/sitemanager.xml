<?xml version="1.0" encoding="UTF-8"?>
<FileZilla3 version="3.67.0" platform="*nix">
	<Servers>
		<Folder expanded="1">Clients
			<Server>
				<Host>files.example.org</Host>
				<Port>2121</Port>
				<Protocol>4</Protocol>
				<User>zoë</User>
				<Pass encoding="base64">Y3LDqG1lICYgc3VnYXI=</Pass>
				<Logontype>1</Logontype>
				<PasvMode>MODE_ACTIVE</PasvMode>
				<MaximumMultipleConnections>2</MaximumMultipleConnections>
				<EncodingType>Custom</EncodingType>
				<CustomEncoding>cp1252</CustomEncoding>
				<Name>Café &amp; bakery</Name>
				<Comments>Ask for Zoë.
Closed on Mondays.</Comments>
				<LocalDir>/srv/café</LocalDir>
				<RemoteDir>1 0 3 www 8 menu 2 3</RemoteDir>
			</Server>
			<Folder>Old
				<Server>
					<Host>old.example.org</Host>
					<Port>22</Port>
					<Protocol>1</Protocol>
					<User>admin</User>
					<Pass encoding="crypt" pubkey="AAAA">AAAA</Pass>
					<Logontype>1</Logontype>
					<Name>Archive</Name>
				</Server>
			</Folder>
		</Folder>
		<Server>
			<Host>mirror.example.org</Host>
			<Port>21</Port>
			<Protocol>0</Protocol>
			<Logontype>0</Logontype>
			<Name>Release mirror</Name>
		</Server>
		<Server>
			<Host>s3.example.org</Host>
			<Port>443</Port>
			<Protocol>7</Protocol>
			<Name>Bucket</Name>
		</Server>
		<Server>
			<Host>ports.example.org</Host>
			<Port>70000</Port>
			<Protocol>6</Protocol>
			<Name>Bad port</Name>
		</Server>
	</Servers>
</FileZilla3>
